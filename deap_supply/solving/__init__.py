"""Loading a problem, solving it and bounding the answer; and the result, saved and loaded again."""
