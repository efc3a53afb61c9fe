@echo off
rem Runs Inkrow from this checkout on Windows, in a Python environment of its own (.venv).
rem   run demo     read the bundled sample forms
rem   run WORDS    the same as `inkrow WORDS`
rem PYTHON names the interpreter to use, and INKROW_VENV another place for the environment.
rem There are no blocks in brackets here, since a bracket in a folder's name would end one.
setlocal DisableDelayedExpansion
set "checkout=%~dp0."
set "venv=%~dp0.venv"
if defined INKROW_VENV set "venv=%INKROW_VENV%"
set "stamp=%venv%\inkrow-installed.toml"

rem It installs again only when pyproject.toml has changed, or the checkout has moved.
fc /b "%checkout%\pyproject.toml" "%stamp%" >nul 2>&1 || goto install
"%venv%\Scripts\python.exe" -I -c "import app.cli" >nul 2>&1 && goto start

:install
"%venv%\Scripts\python.exe" -I -m pip --version >nul 2>&1 && goto fill
if exist "%venv%\pyvenv.cfg" goto find
dir /a /b "%venv%" 2>nul | findstr "^" >nul && goto occupied

:find
set "found="
if defined PYTHON call :try "%PYTHON%"
if defined PYTHON goto make
call :try py -3.13
call :try py -3.12
call :try py -3.11
call :try py -3
call :try python

:make
if not defined found goto nopython
>&2 echo run: Making a Python environment in "%venv%".
%found% -I -m venv --clear "%venv%" 1>&2 || goto failed

:fill
>&2 echo run: Installing Inkrow and its libraries. This takes a minute or two, once.
"%venv%\Scripts\python.exe" -I -m pip install --quiet --disable-pip-version-check --prefer-binary --editable "%checkout%" 1>&2 || goto failed
copy /b /y "%checkout%\pyproject.toml" "%stamp%" >nul

:start
"%venv%\Scripts\python.exe" -P -m app.cli %*
exit /b %errorlevel%

:try
if defined found exit /b
%* -I -c "import sys; sys.exit(sys.version_info < (3, 11) or sys.maxsize < 2**32)" >nul 2>&1 && set found=%*
exit /b

:nopython
>&2 echo run: Inkrow needs a 64-bit Python 3.11 or newer, and found none. Install one from python.org, or name it in PYTHON.
exit /b 2

:occupied
>&2 echo run: "%venv%" holds other files. Move them, or name another place in INKROW_VENV.
exit /b 2

:failed
>&2 echo run: The install failed; the message is above. It needs the network, and can be run again.
exit /b 2
