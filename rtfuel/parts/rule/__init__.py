"""Control logic. Cautions are rules too."""
