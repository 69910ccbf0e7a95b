"""A schedule for the people in it: personal agendas, calendar files and spreadsheets."""
