package policy

// Links says how the gateway watches the mesh.
type Links struct{}

func (c *compiler) links(_ *body) {}
