"""Methods whose steps are as long as a ratio test allows."""
