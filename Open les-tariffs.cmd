@echo off
rem Double-click this to open the page. It only finds Python: les_tariffs\launcher.py does the rest.
setlocal
title les-tariffs
echo Looking for Python...
rem Unlike cd, pushd also works on a network share.
pushd "%~dp0"
if not exist les_tariffs\launcher.py goto not_extracted

set "CAN_LAUNCH=import sys; sys.exit(sys.version_info < (3, 8))"
set "PYTHON=py -3"
%PYTHON% -c "%CAN_LAUNCH%" >nul 2>&1
if %errorlevel%==0 goto launch
set "PYTHON=python"
%PYTHON% -c "%CAN_LAUNCH%" >nul 2>&1
if %errorlevel%==0 goto launch
set "PYTHON=.venv\Scripts\python.exe"
%PYTHON% -c "%CAN_LAUNCH%" >nul 2>&1
if %errorlevel%==0 goto launch
echo les-tariffs needs Python 3.11 or later, which was not found on this computer.
echo.
echo Get the "Windows installer (64-bit)" from https://www.python.org/downloads/windows/,
echo or ask your IT department for it. Then double-click this file again.
goto wait

:launch
%PYTHON% -I les_tariffs\launcher.py %*
if %errorlevel%==0 exit /b 0
goto wait

:not_extracted
echo This file must stay in the les-tariffs folder. If that is a zip file, right-click it,
echo choose Extract All, and double-click this file in the new folder.

:wait
echo.
pause
exit /b 1
