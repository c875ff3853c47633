"""What several commands share, and which holds no mathematics."""
