@echo off
rem Double-click this to open the page. The first time, and after an update, it installs what the page needs.
setlocal
title les-tariffs
rem Unlike cd, pushd also works on a network share.
pushd "%~dp0"
if not exist pyproject.toml goto not_extracted

set "RECENT=import sys; sys.exit(sys.version_info < (3, 11))"
set "OWN=.venv\Scripts\python.exe"
"%OWN%" -c "%RECENT%" >nul 2>&1 && goto install

set "PYTHON=py -3"
%PYTHON% -c "%RECENT%" >nul 2>&1 && goto create
set "PYTHON=python"
%PYTHON% -c "%RECENT%" >nul 2>&1 && goto create
echo les-tariffs needs Python 3.11 or later, which was not found on this computer.
echo.
echo Install it from https://www.python.org/downloads/windows/ or the Microsoft Store,
echo or ask your IT department for it. Then double-click this file again.
goto wait

:create
%PYTHON% -m venv .venv || goto failed

:install
rem The copy of pyproject.toml shows what was last installed.
fc /b pyproject.toml .venv\installed.toml >nul 2>&1 && goto open
echo Setting up les-tariffs. This needs the internet, and takes a few minutes.
"%OWN%" -m pip install --quiet --disable-pip-version-check --editable . || goto failed
copy /y pyproject.toml .venv\installed.toml >nul

:open
"%OWN%" -m les_tariffs app %* || goto wait
exit /b 0

:not_extracted
echo This file must stay in the les-tariffs folder. If that is a zip file, right-click it,
echo choose Extract All, and double-click this file in the new folder.
goto wait

:failed
echo.
echo Setting up did not finish; the lines above say why. Check that you may write to this folder.
echo If your company blocks Python's downloads, ask your IT department to allow pip.

:wait
echo.
pause
exit /b 1
