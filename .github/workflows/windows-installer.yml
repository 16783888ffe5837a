# Builds the Windows bundle and its installer, and tries both. This workflow has never been run.
name: Windows installer

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    runs-on: windows-2022 # which comes with Inno Setup
    timeout-minutes: 60
    env:
      MINEPLAN_NO_3D: "1" # the runner has no OpenGL 3.2
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version-file: .python-version

      - name: Build and check the bundle
        # Not bundle.cmd, which would take the runner's newest Python.
        run: python installer\launch.py bundle --check

      - name: Pack the installer
        run: |
          $version = (dist\mineplan\mineplan.exe --version).Split()[-1]
          & "${env:ProgramFiles(x86)}\Inno Setup 6\ISCC.exe" /Q "/DVersion=$version" installer\windows\mineplan.iss

      - name: Install, start and uninstall
        run: |
          $folder = "$env:LOCALAPPDATA\Programs\mineplan-gui"
          $fileType = "HKCU:\Software\Classes\MineplanGui.Project"
          $silent = "/VERYSILENT", "/SUPPRESSMSGBOXES"
          Start-Process (Get-Item dist\mineplan-*-setup.exe).FullName $silent -Wait
          if (-not (Test-Path $fileType)) { throw "The file type is not registered." }
          $launcher = Start-Process "$folder\mineplan-window.exe" "gui --screenshot installed.png" -PassThru
          $launcher | Wait-Process -Timeout 600
          if (-not (Test-Path installed.png)) { throw "The installed window did not open." }
          Start-Process "$folder\unins000.exe" $silent -Wait
          if (Test-Path $fileType) { throw "The file type is still registered." }
          if (Test-Path "$folder\mineplan.exe") { throw "The program is still installed." }

      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: mineplan-windows
          path: |
            dist/mineplan-*-setup.exe
            build/check/window.png
            build/check/first/report.pdf
            installed.png
