"""A schedule for people: as text, as a Gantt chart and as a spreadsheet."""
