"""Polish identifiers, calendar, numbers and wording."""
