"""The slots of unit commitment, a folder a slot and a file a component."""
