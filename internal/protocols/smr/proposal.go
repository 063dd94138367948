package smr

// Propose offers a value for a key that is decided once: key value. Its Result is
// the decision. It is for systems that decide single values, and no verb of a Machine.
const Propose Verb = "propose"

// Proposal returns the arguments of a Propose, and false for any other command.
func (c Command) Proposal() (key, value string, ok bool) {
	_, verb, args := c.parse()
	key, value = cutWord(args)
	return key, value, verb == Propose && key != "" && value != ""
}
