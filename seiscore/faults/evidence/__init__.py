"""How fault-like each sample is: by the papers' scan, and by a learned detector."""
