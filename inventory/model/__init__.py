"""Says what a catalogue holds: its tables, columns, terms and regions, and its format versions."""
