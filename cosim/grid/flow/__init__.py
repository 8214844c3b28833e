"""Islands, balance, power flow and collapse: a Grid and a change become a State."""
