package event

// Field is to be designed.
type Field struct{}
