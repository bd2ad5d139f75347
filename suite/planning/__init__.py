"""From what the user asked for to the runs that are to be done. All input is checked here."""
