<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-twostage">
    <comment>TwoStage study</comment>
    <sub-class-of type="application/vnd.sqlite3"/>
    <icon name="twostage"/>
    <glob pattern="*.twostage"/>
  </mime-type>
</mime-info>
