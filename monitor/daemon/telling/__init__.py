"""The threads that tell people of alarms and blindness, one for each address under `notify`."""
