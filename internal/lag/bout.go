package lag

import (
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

const (
	// A bout is over once the device has been well for calmSeconds, or was not measured for unmeasuredSeconds.
	calmSeconds, unmeasuredSeconds = 10, 30
	// A long bout is judged in pieces of pieceSeconds, since its cause may change.
	pieceSeconds = 15
	// A piece is brief if it has late trips in briefShare of its time at most.
	briefShare = 1.0 / 3
)

// A bout is a stretch of one device's lag.
type bout struct {
	// piece is the part that has not been filed yet, and lateSeconds its late time.
	piece       Episode
	lateSeconds float64
	// figures are means over figureSeconds. Those of earlier pieces count for half as much with
	// each cut, and so do the seconds that were measured, and of them troubled.
	figures            Figures
	figureSeconds      float64
	measured, troubled float64
	// lateMS is the sum of the piece's late trips.
	lateMS float64

	// open says that the piece has begun, and continues that it is not the first.
	open, continues bool
	// wellSince says that the device has been measured since it was last late.
	wellSince bool
	// alone says that the last piece had a cause of the device's own.
	alone bool
}

func (b *bout) addLate(at when.Span, s *sample, f *Figures) {
	if !b.open {
		b.open, b.piece.Start = true, at.Start
	}
	b.piece.End, b.wellSince = at.End, false
	b.piece.LateTrips += s.Late
	if s.Light() {
		b.piece.lightTrips += s.Late
	}
	b.lateSeconds += s.lateSeconds
	b.lateMS += s.lateMS
	b.measured += s.seconds
	b.troubled += s.seconds
	b.figureSeconds += s.seconds
	b.figures.blend(f, float32(s.seconds/b.figureSeconds))
}

func (b *bout) addWell(s *sample) {
	b.measured += s.seconds
	b.wellSince = true
}

func (b *bout) over(now int64) bool {
	calm := now - b.piece.End
	return (b.wellSince && calm >= calmSeconds) || calm >= unmeasuredSeconds
}

func (b *bout) ripe(now int64) bool { return now == b.piece.End && b.piece.Seconds() >= pieceSeconds }

// cut judges the piece, and begins the next.
func (b *bout) cut(mac string) Episode {
	piece := b.piece
	piece.Figures = b.figures
	piece.Figures.TripMS = float32(b.lateMS / float64(piece.LateTrips))
	// One lost probe is no absence.
	oneLoss := piece.LateTrips == 1 && piece.Figures.TripMS == radio.LostMS
	piece.Figures.Brief = oneIf(b.troubled <= briefShare*b.measured && !oneLoss)
	piece.Cause, piece.Members = piece.Figures.cause(), []Member{member(mac, piece.Span, b.lateSeconds)}
	if !b.continues {
		piece.Count = 1
	}
	*b = bout{
		piece: Episode{Span: when.Span{Start: piece.End, End: piece.End}}, continues: true, wellSince: b.wellSince, alone: piece.Figures.peersWereWell() && !piece.shared(),
		figures: b.figures, figureSeconds: b.figureSeconds / 2, measured: b.measured / 2, troubled: b.troubled / 2,
	}
	return piece
}
