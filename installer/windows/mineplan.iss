; Inno Setup 6.3 or later packs dist\mineplan into a per-user installer. Untried on Windows.
;     iscc /DVersion=0.1.0 installer\windows\mineplan.iss

#ifndef Version
  #error Give the version, as in /DVersion=0.1.0
#endif
#define Root AddBackslash(SourcePath) + "..\.."
#define Launcher "{app}\mineplan-window.exe"
; The program gives itself the same one, in installer\frozen\entry.py.
#define TaskbarId "Mineplan.Mineplan"

[Setup]
AppId=mineplan-gui
AppName=Mineplan
AppVersion={#Version}
VersionInfoVersion={#Version}
PrivilegesRequired=lowest
; Windows ignores letter case, so the names keep clear of Hexagon's MinePlan.
DefaultDirName={autopf}\mineplan-gui
DisableProgramGroupPage=yes
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
MinVersion=10.0.17763
ChangesAssociations=yes
LicenseFile={#Root}\LICENSE
SetupIconFile={#Root}\dist\mineplan\mineplan.ico
UninstallDisplayIcon={app}\mineplan.ico
OutputDir={#Root}\dist
OutputBaseFilename=mineplan-{#Version}-setup
Compression=lzma2
SolidCompression=yes
WizardStyle=modern

[Tasks]
Name: "desktopicon"; Description: "{cm:CreateDesktopIcon}"; Flags: unchecked

[InstallDelete]
; An earlier version's libraries must not mix with these.
Type: filesandordirs; Name: "{app}\_internal"; Check: HasMineplan

[Files]
Source: "{#Root}\dist\mineplan\*"; DestDir: "{app}"; Flags: ignoreversion recursesubdirs

[Icons]
Name: "{autoprograms}\Mineplan pit design"; Filename: "{#Launcher}"; WorkingDir: "{userdocs}"; AppUserModelID: "{#TaskbarId}"
Name: "{autodesktop}\Mineplan pit design"; Filename: "{#Launcher}"; WorkingDir: "{userdocs}"; AppUserModelID: "{#TaskbarId}"; Tasks: desktopicon

[Registry]
Root: HKA; Subkey: "Software\Classes\.mineplan"; ValueType: string; ValueData: "MineplanGui.Project"; Flags: uninsdeletevalue uninsdeletekeyifempty
Root: HKA; Subkey: "Software\Classes\MineplanGui.Project"; ValueType: string; ValueData: "Mineplan project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\MineplanGui.Project\DefaultIcon"; ValueType: string; ValueData: "{app}\mineplan.ico"
Root: HKA; Subkey: "Software\Classes\MineplanGui.Project\shell\open\command"; ValueType: string; ValueData: """{#Launcher}"" gui ""%1"""

[Run]
Filename: "{app}\mineplan.exe"; Parameters: "--child mineplan_gui.precompile"; StatusMsg: "Compiling the solver for this computer. This takes a minute or two..."; Flags: runhidden
Filename: "{#Launcher}"; Description: "{cm:LaunchProgram,Mineplan}"; Flags: nowait postinstall skipifsilent

[UninstallDelete]
; Only what can be made again. Preferences and autosaved work stay.
Type: filesandordirs; Name: "{localappdata}\Mineplan\Cache\kernels"
Type: filesandordirs; Name: "{localappdata}\Mineplan\Cache\matplotlib"

[Code]
function HasMineplan: Boolean;
begin
  Result := FileExists(ExpandConstant('{#Launcher}'));
end;
