<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-mineplan">
    <comment>Mineplan project</comment>
    <sub-class-of type="application/zip"/>
    <icon name="mineplan"/>
    <glob pattern="*.mineplan"/>
  </mime-type>
</mime-info>
