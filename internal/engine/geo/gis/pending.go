package gis

import "errors"

const shpMark = "\x00\x00\x27\x0a"

var errOnlyGeoJSON = errors.New("only GeoJSON is read so far")

func (b *builder) readZip([]byte) error { return errOnlyGeoJSON }
func (b *builder) readKML([]byte) error { return errOnlyGeoJSON }
func (b *builder) readCSV([]byte) error { return errOnlyGeoJSON }
func declaredToUTF8(data []byte) []byte { return data }
