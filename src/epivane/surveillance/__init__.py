"""Tables to a Panel: column roles, calendars, data versions, places and data-quality findings."""
