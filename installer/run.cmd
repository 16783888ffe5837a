@echo off
rem Set Mineplan up if need be, and start it. Arguments go to mineplan.
setlocal
set "PYTHON=py -3"
%PYTHON% -c "import sys; sys.exit(sys.version_info < (3, 14))" >nul 2>nul || set "PYTHON=python"
%PYTHON% -c "import sys; sys.exit(sys.version_info < (3, 14))" >nul 2>nul || goto no_python
%PYTHON% "%~dp0launch.py" run %*
set "STATUS=%ERRORLEVEL%"
goto done

:no_python
echo Mineplan needs Python 3.14 or newer. Install it from python.org, then try again. 1>&2
set "STATUS=1"

:done
rem A double click passes no arguments, and its window would close on the error.
if not "%STATUS%"=="0" if "%~1"=="" pause
exit /b %STATUS%
