"""From a column of times to the bins that each row covers."""
