<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-filterstudio-project">
    <comment>Filter Studio project</comment>
    <sub-class-of type="application/json"/>
    <icon name="filterstudio"/>
    <glob pattern="*.fsproj"/>
  </mime-type>
</mime-info>
