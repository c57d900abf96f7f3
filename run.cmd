@echo off
rem The same as run.sh, for Windows. A double click opens the dashboard.
setlocal
set "CHECK=import sys; sys.exit(sys.version_info < (3, 11))"
set "FOUND="
if defined PYTHON "%PYTHON%" -c "%CHECK%" >nul 2>&1 && set FOUND="%PYTHON%"
if not defined FOUND py -3 -c "%CHECK%" >nul 2>&1 && set "FOUND=py -3"
if not defined FOUND python -c "%CHECK%" >nul 2>&1 && set "FOUND=python"
if not defined FOUND (
    echo evplanner needs Python 3.11 or newer. Install it from python.org, or name it in PYTHON. 1>&2
    if "%~1"=="" pause
    exit /b 1
)
%FOUND% "%~dp0run.py" %*
set "CODE=%errorlevel%"
rem After a double click, the window would close before its message could be read.
if not "%CODE%"=="0" if "%~1"=="" pause
exit /b %CODE%
