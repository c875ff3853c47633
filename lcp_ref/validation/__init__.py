"""Judge what another implementation computed."""
