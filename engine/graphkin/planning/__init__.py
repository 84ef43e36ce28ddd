"""From a bound statement to a plan: frozen, picklable data that says what to run."""
