"""Tables of stops and of vehicles: titles, units, rules, and doubts."""
