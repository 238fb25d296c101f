package policy

type Media struct{}

func (c *compiler) media(*body) {}
