package view

import (
	"cmp"
	"fmt"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"unbraid/audio/device"
	"unbraid/audio/scene"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/result"
	"unbraid/ui/internal/settings"
)

// labelForms names desk.LabelForms.
var labelForms = []string{"RTTM", "Audacity labels", "JSON"}

// source is the page that says where sound comes from and goes to.
type source struct {
	*View
	object fyne.CanvasObject
	kinds  []kindPage

	demos                    *kit.Picker
	demoHelp                 *kit.Paragraph
	liveDemo                 fyne.CanvasObject
	noise                    *knob
	files                    *kit.Paragraph
	truth                    *kit.Paragraph
	whenFiles                fyne.CanvasObject
	input                    *kit.Picker
	rate                     *kit.Picker
	channels                 *kit.Field
	picking                  fyne.CanvasObject
	output                   *kit.Picker
	folder                   *kit.Paragraph
	array                    *arrayChoice
	inputHelp, syncHelp      *kit.Paragraph
	sync, join, offer, level *kit.Switch
	whenSeveral              fyne.CanvasObject
	labels                   *kit.Picker
}

type kindPage struct {
	kind   settings.Kind
	key    *kit.Key
	object fyne.CanvasObject
}

func newSource(v *View) *source {
	d := v.desk
	s := &source{View: v, channels: kit.NewField(d.ChooseChannels), folder: kit.NewHelp("")}
	keys, pages := kit.Row(4), kit.Column(0)
	add := func(kind settings.Kind, name string, object fyne.CanvasObject) {
		key := kit.NewChoice(name, func() { d.ChooseKind(kind) })
		s.kinds = append(s.kinds, kindPage{kind, key, object})
		keys.Add(kit.Grow(key))
		pages.Add(object)
	}
	add(settings.Demo, "Demo", s.demoPage())
	add(settings.Files, "Files", s.filesPage())
	add(settings.Device, "Microphones", s.devicePage())
	s.channels.PlaceHolder = "all"
	s.array = newArrayChoice(v)
	s.picking = kit.Column(look.Gap, s.array.object, helped(labelled("Channels", s.channels), "The raw microphones, such as 2-5 or 1,3,4."))
	s.offer = kit.NewSwitch("Offer as a microphone", d.SetVirtualMic)
	s.level = kit.NewSwitch("Level the voices", d.SetLevelled)
	s.labels = kit.NewPicker("", d.SetLabelForm)
	s.output = kit.NewPicker("", func(i int) { d.ChooseOutput(deviceAt(d.OutputDevices(), i)) })
	s.object = kit.Column(look.Gap,
		kit.Column(4, kit.NewHeading("Sound from"), keys), pages, s.picking, rule(),
		kit.Column(4, kit.Row(0, kit.NewHeading("Listen on"), kit.Grow(), s.level), s.withRescan(s.output)),
		helped(s.offer, "Calls and recorders hear those on air, as Unbraid."), rule(),
		kit.Column(2, kit.Row(0, kit.NewHeading("Save to"), kit.Grow(), kit.NewKey("Change…", theme.FolderIcon(), v.chooseRecordings)), s.folder),
		labelled("Turns as", s.labels),
	)
	return s
}

func (s *source) demoPage() fyne.CanvasObject {
	d := s.desk
	s.demos, s.demoHelp = kit.NewPicker("", func(i int) { d.ChooseDemo(scene.Demos()[i].Name) }), kit.NewHelp("")
	s.noise = s.noiseKnob()
	s.liveDemo = kit.Column(controlGap, s.noise.object,
		helped(kit.NewKey("Remix", theme.ViewRefreshIcon(), d.Remix), "Moves every source. Watch the index recover."))
	return kit.Column(controlGap, kit.Column(2, s.demos, s.demoHelp), s.liveDemo)
}

func (s *source) filesPage() fyne.CanvasObject {
	d := s.desk
	s.files, s.truth = kit.NewHelp(""), kit.NewHelp("")
	open := kit.NewKey("Open…", theme.FolderOpenIcon(), func() {
		s.openFile("Open a recording, a video, or a result's "+result.FileName, func(path string) { s.openPaths([]string{path}) })
	})
	add := kit.NewKey("Add a file…", nil, func() { s.openSound(d.AddFile) })
	reference := kit.NewKey("Add true source…", nil, func() {
		s.openSound(func(path string) { d.SetReferences(append(slices.Clone(d.Setup.Files.References), path)) })
	})
	s.whenFiles = kit.Column(2, keyRow(reference, kit.NewKey("Clear", nil, func() { d.SetReferences(nil) })), s.truth)
	s.sync, s.syncHelp = kit.NewSwitch("Synchronise", d.SetSync), kit.NewHelp("")
	s.join = kit.NewSwitch("Join end to end", d.SetJoin)
	s.whenSeveral = kit.Column(2, kit.Row(0, s.sync, kit.Grow(), s.join), s.syncHelp)
	return kit.Column(look.Gap, kit.Column(2, keyRow(open, add), s.files), s.whenSeveral, s.whenFiles)
}

func (s *source) devicePage() fyne.CanvasObject {
	d := s.desk
	s.input = kit.NewPicker("", func(i int) { d.ChooseDevice(deviceAt(d.InputDevices(), i)) })
	s.rate = kit.NewPicker("", func(i int) { d.ChooseRate(append([]int{0}, d.Rates...)[i]) })
	s.inputHelp = kit.NewHelp("")
	return kit.Column(look.Gap,
		kit.Column(2, s.withRescan(s.input), s.inputHelp),
		helped(labelled("Rate", s.rate), "16 kHz is enough for speech, and costs least."),
	)
}

func (s *source) withRescan(picker *kit.Picker) fyne.CanvasObject {
	return kit.Row(4, kit.Grow(picker), kit.NewKey("Rescan", nil, func() {
		s.desk.Rescan()
		s.desk.Inform(either(s.desk.Live(), "Newly plugged devices show only while the microphones are stopped.", "The device lists are up to date."))
	}))
}

// deviceAt is the name behind a line of a list that starts with the default device.
func deviceAt(devices []device.Info, line int) string {
	if line < 1 || line > len(devices) {
		return ""
	}
	return devices[line-1].Name
}

// showDevices puts the count first, where a long name cannot push it out of sight.
func showDevices(picker *kit.Picker, devices []device.Info, channels func(device.Info) int, chosen, fallback string) {
	lines, shown := []string{fallback}, cmp.Or(chosen, fallback)
	for _, info := range devices {
		if lines = append(lines, fmt.Sprintf("%d ch · %s", channels(info), info.Name)); info.Name == chosen {
			shown = lines[len(lines)-1]
		}
	}
	picker.SetChoices(lines, shown)
}

func (s *source) show() {
	d, setup := s.desk, &s.desk.Setup
	for _, p := range s.kinds {
		p.key.SetLit(p.kind == setup.Source)
		s.reveal(p.kind == setup.Source, p.object)
	}
	s.showDemo()
	s.files.SetText(cmp.Or(desk.FileNames(setup.Files.Paths), "One recording or video with all microphones, or a file for each. You can drop them on the window."))
	s.truth.SetText(cmp.Or(desk.FileNames(setup.Files.References), "Each source's own recording gives the true index."))
	s.reveal(len(setup.Files.Paths) > 0, s.whenFiles)
	s.reveal(len(setup.Files.Paths) > 1, s.whenSeveral)
	s.join.SetOn(setup.Files.Join)
	s.sync.SetOn(setup.Files.Sync)
	s.syncHelp.SetText(cmp.Or(d.Alignments, "For different recorders; for the parts of one take."))

	input, _ := d.InputDevice()
	s.inputHelp.SetText(cmp.Or(input.Note, "One device with two or more microphones."))
	showDevices(s.input, d.InputDevices(), func(i device.Info) int { return i.Inputs }, setup.Device.Name, "Default input")
	showDevices(s.output, d.OutputDevices(), func(i device.Info) int { return i.Outputs }, setup.Output, "Default output")
	rates := []string{rateName(0)}
	for _, rate := range d.Rates {
		rates = append(rates, rateName(rate))
	}
	s.rate.SetChoices(rates, rateName(setup.Device.Rate))
	s.reveal(setup.Source != settings.Demo, s.picking)
	s.channels.SetValue(*setup.Channels())
	s.array.show()
	s.level.SetOn(!setup.KeepLevels)
	s.offer.SetOn(setup.VirtualMic)
	s.labels.SetChoices(labelForms, labelForms[desk.LabelForm(*setup)])
	s.folder.SetText("A new folder each time, in " + d.RecordingsFolder())
}

func rateName(rate int) string {
	return either(rate == 0, "The device's own", kilohertz(float64(rate)))
}

func (s *source) showDemo() {
	d, demo := s.desk, s.desk.Demo()
	var titles []string
	for _, info := range scene.Demos() {
		titles = append(titles, info.Title)
	}
	s.demos.SetChoices(titles, demo.Title)
	s.demoHelp.SetText(fmt.Sprintf("%d sources, mixed %s.", len(demo.Sources), either(demo.Delays, "with delays and echoes", "without delays, as in the paper")))
	s.reveal(d.InDemo(), s.liveDemo)
	s.showNoise(s.noise)
}
