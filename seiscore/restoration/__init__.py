"""The methods that need both faults and ages: throws checked against RGT, and RGT solved with the faults undone."""
