"""Controls: native HTML inputs, labelled and bound to the settings of a state."""
