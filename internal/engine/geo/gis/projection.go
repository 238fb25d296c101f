package gis

import (
	"math"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

// A projection turns metres east and north of its origin back into degrees.
// Off its map it gives NaN. Parameters in this file are in degrees.
type projection func(x, y float64) geo.Point

const degree = math.Pi / 180

var offTheMap = geo.Point{Lat: math.NaN(), Lon: math.NaN()}

type ellipsoid struct {
	radius     float64 // at the equator, in metres
	flattening float64
}

var wgs84 = ellipsoid{6378137, 1 / 298.257223563}

func (e ellipsoid) eccentricity() float64 { return math.Sqrt(e.flattening * (2 - e.flattening)) }

// isometric is the Mercator ordinate of a latitude. All three projections here
// are conformal, and so are simple functions of it.
func (e ellipsoid) isometric(lat float64) float64 {
	ecc, sin := e.eccentricity(), math.Sin(lat*degree)
	return math.Atanh(sin) - ecc*math.Atanh(ecc*sin)
}

// latitude inverts isometric. Each round gains more than two digits.
func (e ellipsoid) latitude(isometric float64) float64 {
	ecc, spherical := e.eccentricity(), isometric
	for range 6 {
		spherical = isometric + ecc*math.Atanh(ecc*math.Tanh(spherical))
	}
	return math.Atan(math.Sinh(spherical)) / degree
}

// parallel is the radius of a circle of latitude, in metres.
func (e ellipsoid) parallel(lat float64) float64 {
	sin, cos := math.Sincos(lat * degree)
	return e.radius * cos / math.Sqrt(1-math.Pow(e.eccentricity()*sin, 2))
}

func webMercator(sphere ellipsoid, meridian float64) projection {
	return func(x, y float64) geo.Point {
		x, y = x/sphere.radius, y/sphere.radius
		if max(math.Abs(x), math.Abs(y)) > 1.001*math.Pi {
			return offTheMap
		}
		return geo.Point{Lat: sphere.latitude(y), Lon: meridian + x/degree}
	}
}

// lambert is the Lambert conformal conic. With one standard parallel, give it twice.
func lambert(e ellipsoid, originLat, meridian, first, second, scale float64) projection {
	cone := math.Sin(first * degree)
	if math.Abs(first-second) > 1e-9 {
		cone = math.Log(e.parallel(first)/e.parallel(second)) / (e.isometric(second) - e.isometric(first))
	}
	// Distances from the apex of the cone, negative in the southern hemisphere.
	equator := scale * e.parallel(first) / cone * math.Exp(cone*e.isometric(first))
	origin := equator * math.Exp(-cone*e.isometric(originLat))
	return func(x, y float64) geo.Point {
		across, down := x/equator, (origin-y)/equator
		turn := math.Atan2(across, down) / cone
		if math.Abs(turn) > math.Pi {
			return offTheMap
		}
		return geo.Point{Lat: e.latitude(-math.Log(math.Hypot(across, down)) / cone), Lon: meridian + turn/degree}
	}
}

// transverseMercator uses Krüger's series to the third order, which is good to
// a millimetre within 3,000 km of the central meridian.
func transverseMercator(e ellipsoid, originLat, meridian, scale float64) projection {
	n := e.flattening / (2 - e.flattening)
	n2, n3 := n*n, n*n*n
	radius := scale * e.radius / (1 + n) * (1 + n2/4 + n2*n2/64)
	forward := [...]float64{n/2 - 2*n2/3 + 5*n3/16, 13*n2/48 - 3*n3/5, 61 * n3 / 240}
	inverse := [...]float64{n/2 - 2*n2/3 + 37*n3/96, n2/48 + n3/15, 17 * n3 / 480}

	conformal := math.Atan(math.Sinh(e.isometric(originLat)))
	origin := conformal
	for i, term := range forward {
		origin += term * math.Sin(float64(2*i+2)*conformal)
	}
	return func(x, y float64) geo.Point {
		north, east := origin+y/radius, x/radius
		if math.Abs(north) > math.Pi/2 || math.Abs(east) > 0.6 {
			return offTheMap
		}
		xi, eta := north, east
		for i, term := range inverse {
			k := float64(2*i + 2)
			xi -= term * math.Sin(k*north) * math.Cosh(k*east)
			eta -= term * math.Cos(k*north) * math.Sinh(k*east)
		}
		return geo.Point{
			Lat: e.latitude(math.Atanh(math.Sin(xi) / math.Cosh(eta))),
			Lon: meridian + math.Atan2(math.Sinh(eta), math.Cos(xi))/degree,
		}
	}
}
