/* Nothing to do: SWIGWORDSIZE64 is predefined. */
