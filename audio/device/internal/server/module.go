package server

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
)

var moduleOwner = regexp.MustCompile(regexp.QuoteMeta(OwnerKey) + `=(\w+)`)

func (c *Client) load(name, settings string) error {
	var index uint32
	if err := c.request(opLoadModule, arguments{}.text(name).text(settings), func(m *message) { index = m.number() }); err != nil {
		return fmt.Errorf("the sound server did not load %s: %w", name, err)
	}
	c.modules = append(c.modules, index)
	return nil
}

func (c *Client) unload(module uint32) error {
	return c.request(opUnloadModule, arguments{}.number(module), nil)
}

// properties marks a new device as c's, and keeps it from becoming the default.
func (c *Client) properties(description string) string {
	return fmt.Sprintf(`"device.description='%s' priority.session=0 %s=%s"`, description, OwnerKey, c.Token)
}

// await returns an endpoint that has just been made. PipeWire lists it a little later.
func (c *Client) await(id string, isSink bool) (*Endpoint, error) {
	for deadline := time.Now().Add(answerWithin); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		survey, err := c.Survey()
		if err != nil {
			return nil, err
		}
		if e := survey.Find(id, isSink); e != nil {
			return e, nil
		}
	}
	return nil, fmt.Errorf("the sound server did not make %q", id)
}

// AddMicrophone makes a source named Unbraid, or Unbraid 2 and so on if that is
// taken, which repeats what is played into the sink feed. They last until Close.
func (c *Client) AddMicrophone(rate int) (microphone, feed *Endpoint, err error) {
	survey, err := c.Survey()
	if err != nil {
		return nil, nil, err
	}
	id, description := "unbraid", "Unbraid"
	for n := 2; survey.Find(id, false) != nil || survey.Find(id+"-feed", true) != nil; n++ {
		id, description = fmt.Sprint("unbraid-", n), fmt.Sprint("Unbraid ", n)
	}
	format := fmt.Sprintf("format=float32le rate=%d channels=1 channel_map=mono", rate)
	settings := fmt.Sprintf("sink_name=%s-feed %s sink_properties=%s", id, format, c.properties(description+" (internal feed)"))
	if !survey.PipeWire {
		// Else an idle sink sleeps for 2 s, and takes back sound that its monitor has sent.
		settings += " norewinds=1"
	}
	if err := c.load("module-null-sink", settings); err != nil {
		return nil, nil, err
	}
	if feed, err = c.await(id+"-feed", true); err != nil {
		return nil, nil, err
	}
	// Many programs offer no monitor as a microphone, so it gets a source of its own.
	settings = fmt.Sprintf("source_name=%s master=%s.monitor %s master_channel_map=mono source_properties=%s", id, feed.ID, format, c.properties(description))
	if err := c.load("module-remap-source", settings); err != nil {
		return nil, nil, err
	}
	microphone, err = c.await(id, false)
	return microphone, feed, err
}

// Relabel makes a source with the channels of another, in order, under other
// positions. It lasts until Close.
func (c *Client) Relabel(source *Endpoint, positions []string) (*Endpoint, error) {
	id := "raw-channels-" + c.Token
	err := c.load("module-remap-source", fmt.Sprintf(
		"source_name=%s master=%q format=float32le rate=%d channels=%d remix=no master_channel_map=%s channel_map=%s source_properties=%s",
		id, source.ID, source.Rate, len(positions), strings.Join(source.Positions, ","), strings.Join(positions, ","), c.properties("Raw channels (internal)")))
	if err != nil {
		return nil, err
	}
	return c.await(id, false)
}

type module struct {
	index    uint32
	settings string
}

func readModule(m *message) module {
	index := m.number()
	m.skip(1) // name
	settings := m.text()
	m.skip(2) // users, properties
	return module{index, settings}
}

// readClientOwner gives a client's Token, if it is one of Unbraid's.
func readClientOwner(m *message) string {
	m.skip(4) // index, name, module, driver
	return m.properties()[OwnerKey]
}

// ClearLeftovers removes the devices of runs that were killed. A run that is
// alive is still connected.
func (c *Client) ClearLeftovers() error {
	// In this order, the owner of any module seen has had time to be listed.
	modules, err := list(c, opModuleList, readModule)
	if err != nil {
		return err
	}
	alive, err := list(c, opClientList, readClientOwner)
	if err != nil {
		return err
	}
	for _, module := range slices.Backward(modules) {
		if owner := moduleOwner.FindStringSubmatch(module.settings); owner != nil && !slices.Contains(alive, owner[1]) {
			_ = c.unload(module.index) // another run may have been quicker
		}
	}
	return nil
}
