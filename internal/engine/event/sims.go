package event

// SIMS is to be designed.
type SIMS struct{}
