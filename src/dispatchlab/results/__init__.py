"""What a solve gives: the result, its settlement, its report and its pictures."""
