"""The few warnings that spoil a result, in a sentence each, with the settings that mend them."""
