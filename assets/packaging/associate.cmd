@echo off
rem Lets a double click open .twostage files with the twostage.exe beside this file.
rem It changes settings of your own account only. Run it again if you move the folder.
set "classes=HKCU\Software\Classes"
reg add "%classes%\.twostage" /ve /d "TwoStage.Study" /f >nul
if errorlevel 1 goto failed
reg add "%classes%\TwoStage.Study" /ve /d "TwoStage study" /f >nul
if errorlevel 1 goto failed
reg add "%classes%\TwoStage.Study\DefaultIcon" /ve /d "%~dp0twostage.exe,0" /f >nul
if errorlevel 1 goto failed
reg add "%classes%\TwoStage.Study\shell\open\command" /ve /d "\"%~dp0twostage.exe\" \"%%1\"" /f >nul
if errorlevel 1 goto failed
echo A double click now opens .twostage files in TwoStage.
pause
exit /b 0
:failed
echo The setting could not be saved. Open studies from the File menu instead.
pause
exit /b 1
