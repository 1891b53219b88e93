"""The sums of products of snapshots, from which every score is made."""
