package policy

type TDMA struct{}

func (c *compiler) tdma(*body) {}
