@echo off
title Guji
call "%~dp0guji.cmd" serve --open
if errorlevel 1 pause
