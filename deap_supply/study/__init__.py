"""Many runs: comparing methods, sweeping a parameter, and tuning settings."""
