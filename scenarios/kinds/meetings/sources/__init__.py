"""Where a party's calendars come from: files, ZIP exports, folders, links and CalDAV servers."""
