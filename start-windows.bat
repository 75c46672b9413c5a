@echo off
rem Double-click this to start ghat and open it in the browser.
setlocal
title ghat
rem Unlike cd, pushd also works in a shared network folder.
pushd "%~dp0"
if not exist run.py (
    echo Extract the whole ghat folder first, and start this file from there.
    echo Extrayez d'abord tout le dossier ghat, et lancez ce fichier depuis celui-ci.
    goto failed
)
rem Each is tried, since "python" may be only a link to the Microsoft Store.
for %%P in ("py -3.13" "py -3.12" "py -3.11" "py -3.14" "python" "python3" "py -3") do (
    call %%~P -c "import sys; sys.exit(sys.version_info < (3, 11) or sys.maxsize < 2**32)" <nul >nul 2>&1 && (
        set "GHAT_PYTHON=%%~P"
        goto found
    )
)
echo ghat needs a 64-bit Python, 3.11 to 3.14. Install 3.13, and start this file again.
echo Il faut un Python 64 bits, de 3.11 a 3.14. Installez 3.13, puis relancez ce fichier.
goto failed

:found
call %GHAT_PYTHON% run.py serve --open %*
if %errorlevel% neq 0 if %errorlevel% neq 130 goto failed
popd
exit /b 0

:failed
popd
pause
exit /b 1
