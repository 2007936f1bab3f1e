"""Discontinuities from coherence (Ji): a second detector, which also shows channel edges."""
