package atlas_test

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
)

const markup = "<img src=x onerror=alert(1)>"

func scaleReads(text string) string {
	return fmt.Sprintf(`document.querySelector(".map-scale div")?.textContent === %q`, text)
}

func TestMapPageListsSelectsAndShowsMarkupAsText(t *testing.T) {
	rig, _ := start(t)
	rig.Name(consoletest.Resident, "<b>Ann</b>")
	rig.Place(consoletest.Engine, 40.29, -74.72)
	rig.Place(consoletest.Resident, 40.28, -74.72)
	rig.Text(consoletest.Resident, "!fire "+markup)
	tab := rig.Browser(access.Viewer)
	tab.Go("#/map")
	tab.WaitText("Nearest: Engine 22, 1.1 km (±20 m), N 0°")
	tab.WaitText("No position")

	tab.Eval(`document.querySelector(".map-list button").focus()`, nil)
	tab.Keys(kb.ArrowDown + kb.ArrowUp + kb.Enter)
	tab.Wait(`["<b>Ann</b>", "` + markup + `"].every((text) => document.querySelector(".map-details").innerText.includes(text))`)
	tab.Wait(`document.querySelector('.map-details a[href="#/board/1"]') && !document.querySelector(".page-map :is(img, b)")`)

	tab.Wait(`document.querySelectorAll(".map-marker").length === 2`) // the caller is under the incident
	tab.Choose("[name=status]", "waiting")
	tab.Wait(`document.querySelectorAll(".map-marker").length === 1 && document.querySelectorAll(".map-list button").length === 1`)
}

// drawAlone gives a map one fence, as the policy editor does.
const drawAlone = `import("/static/map/map.js").then(({createMap}) => {
	const frame = Object.assign(document.createElement("div"), {id: "frame"});
	Object.assign(frame.style, {position: "fixed", inset: "0", width: "602px", height: "602px", zIndex: 99});
	document.body.append(frame);
	const map = createMap(frame);
	const ring = [[-74.7205, 40.2795], [-74.7195, 40.2795], [-74.7195, 40.2805], [-74.7205, 40.2805]];
	map.setFences({features: [{properties: {label: "` + markup + `"}, geometry: {type: "Polygon", coordinates: [ring]}}]});
	map.onClick(({lat, lon}) => (window.picked = lat.toFixed(4) + "," + lon.toFixed(4)));
})`

func TestMapZoomsPansAndStretchesItsDeepestTile(t *testing.T) {
	rig, dir := start(t)
	var tile bytes.Buffer
	if err := png.Encode(&tile, image.NewPaletted(image.Rect(0, 0, 256, 256), color.Palette{color.RGBA{G: 200, A: 255}})); err != nil {
		t.Fatal(err)
	}
	write(t, dir, "tiles/10/299/386.png", tile.String())
	tab := rig.Browser(access.Viewer)
	tab.Go("#/audit")
	tab.Eval(drawAlone, nil)

	tab.Wait(`document.querySelector(".map-fence-label")?.textContent === "` + markup + `" && !document.querySelector("#frame img")`)
	tab.Wait(`document.querySelector("#frame canvas").getContext("2d").getImageData(40, 450, 1, 1).data.join() === "0,200,0,255"`)
	tab.Wait(scaleReads("200 m")) // at zoom 16 a pixel is 1.822 m here
	tab.Wait(`Math.round(parseFloat(document.querySelector(".map-scale div").style.width)) === 110`)
	tab.Click(`[aria-label="Zoom in"]`)
	tab.Wait(scaleReads("100 m"))

	tab.Eval(`document.querySelector(".map-surface").focus()`, nil)
	tab.Keys("--" + kb.ArrowRight + kb.Enter)
	tab.Wait(scaleReads("500 m"))
	tab.Wait(`window.picked === "40.2800,-74.7166"`)

	touch(t, tab, input.DispatchTouchEventTypeTouchStart, 250, 350)
	touch(t, tab, input.DispatchTouchEventTypeTouchMove, 100, 500)
	touch(t, tab, input.DispatchTouchEventTypeTouchEnd)
	tab.Wait(scaleReads("100 m"))

	tab.Eval(`document.querySelector(".map-surface").dispatchEvent(new WheelEvent("wheel", {deltaY: 200, clientX: 300, clientY: 300}))`, nil)
	tab.Wait(scaleReads("200 m"))
}

// touch puts fingers across the middle of the map.
func touch(t *testing.T, tab *consoletest.Tab, phase input.DispatchTouchEventType, xs ...float64) {
	t.Helper()
	fingers := []*input.TouchPoint{}
	for i, x := range xs {
		fingers = append(fingers, &input.TouchPoint{X: x, Y: 300, ID: new(float64(i + 1))})
	}
	err := chromedp.Do(tab.Context, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, input.DispatchTouchEvent, input.DispatchTouchEventParams{Type: phase, TouchPoints: fingers})
		return err
	}))
	if err != nil {
		t.Fatal(err)
	}
}
