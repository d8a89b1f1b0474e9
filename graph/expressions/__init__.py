"""What is typed on arrows and in fields: grammar, units, values and typesetting."""
