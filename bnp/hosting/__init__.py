"""The solver's side of plug-ins: finding them, giving them their options, and calling them safely."""
