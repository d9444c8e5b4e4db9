@echo off
rem The command line. ArcGIS, QGIS and PostGIS set these variables for their own copies of the libraries.
setlocal
set PROJ_LIB=
set PROJ_DATA=
set GDAL_DATA=
set GDAL_DRIVER_PATH=
set "PATH=%~dp0python;%~dp0python\Library\bin;%PATH%"
if not defined GUJI_DB set "GUJI_DB=%~dp0guji.gpkg"
"%~dp0python\python.exe" -I -m guji %*
