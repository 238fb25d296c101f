package policy

// A Message is the label of a message block: one text that the gateway sends,
// or a piece of one.
type Message string

// Texts to a resident.
const (
	MsgMenu           Message = "menu"
	MsgMenuDismissed  Message = "menu_dismissed"
	MsgMenuSilence    Message = "menu_silence"
	MsgCallReceived   Message = "call_received"
	MsgCallWaiting    Message = "call_waiting"
	MsgCallAccepted   Message = "call_accepted"
	MsgCallEnroute    Message = "call_enroute"
	MsgCallOnscene    Message = "call_onscene"
	MsgCallTold       Message = "call_told"
	MsgCallClosed     Message = "call_closed"
	MsgSafeNoted      Message = "safe_noted"
	MsgSafeNothing    Message = "safe_nothing"
	MsgAskWhere       Message = "ask_where"
	MsgTriageNoted    Message = "triage_noted"
	MsgTriageFooter   Message = "triage_footer"
	MsgTriageTimeout  Message = "triage_timeout"
	MsgHowToGetHelp   Message = "how_to_get_help"
	MsgChatReply      Message = "chat_reply"
	MsgCommandReply   Message = "command_reply"
	MsgCommandFailed  Message = "command_failed"
	MsgPluginText     Message = "plugin_text"
	MsgAnnouncement   Message = "announcement"
	MsgUnreadable     Message = "unreadable"
	MsgPong           Message = "pong"
	MsgStatus         Message = "status"
	MsgLockedOut      Message = "locked_out"
	MsgCallBlocked    Message = "call_blocked"
	MsgCallTurnedAway Message = "call_turned_away"
	MsgAccessRestored Message = "access_restored"
)

// Texts to a responder.
const (
	MsgPage              Message = "page"
	MsgDigest            Message = "digest"
	MsgDigestEntry       Message = "digest_entry"
	MsgUpdate            Message = "update"
	MsgCancelled         Message = "cancelled"
	MsgTimeout           Message = "timeout"
	MsgClosedMany        Message = "closed_many"
	MsgClosed            Message = "closed"
	MsgCloseUnseen       Message = "close_unseen"
	MsgConfirmAck        Message = "confirm_ack"
	MsgConfirmEnroute    Message = "confirm_enroute"
	MsgConfirmOnscene    Message = "confirm_onscene"
	MsgTellDelivered     Message = "tell_delivered"
	MsgTellUnconfirmed   Message = "tell_unconfirmed"
	MsgTellUsage         Message = "tell_usage"
	MsgList              Message = "list"
	MsgListWaiting       Message = "list_waiting"
	MsgListAccepted      Message = "list_accepted"
	MsgListClosed        Message = "list_closed"
	MsgListMore          Message = "list_more"
	MsgListEmpty         Message = "list_empty"
	MsgWhich             Message = "which"
	MsgNoSuchCall        Message = "no_such_call"
	MsgOnDuty            Message = "on_duty"
	MsgOffDuty           Message = "off_duty"
	MsgResponderHelp     Message = "responder_help"
	MsgRestricted        Message = "restricted"
	MsgRestrictedList    Message = "restricted_list"
	MsgRestrictedEntry   Message = "restricted_entry"
	MsgRestrictedEmpty   Message = "restricted_empty"
	MsgRestrictedBadPick Message = "restricted_bad_pick"
	MsgLifted            Message = "lifted"
)

// Texts of CAP alerts, and their pieces.
const (
	MsgAlert          Message = "alert"
	MsgAlertUntil     Message = "alert_until"
	MsgAlertEvacuate  Message = "alert_evacuate"
	MsgAlertShelter   Message = "alert_shelter"
	MsgAlertCancelled Message = "alert_cancelled"
)

// Texts of test pages, drills and roll calls.
const (
	MsgTestPage       Message = "test_page"
	MsgTestAccepted   Message = "test_accepted"
	MsgTestNone       Message = "test_none"
	MsgWhichReal      Message = "which_real"
	MsgExerciseMark   Message = "exercise_mark"
	MsgExerciseFooter Message = "exercise_footer"
	MsgDrillStarted   Message = "drill_started"
	MsgDrillEnded     Message = "drill_ended"
	MsgDrillFull      Message = "drill_full"
	MsgDrillNone      Message = "drill_none"
	MsgRollCall       Message = "roll_call"
	MsgRollSafe       Message = "roll_safe"
	MsgRollUnclear    Message = "roll_unclear"
	MsgRollHelp       Message = "roll_help"
)

// Pieces of other texts.
const (
	MsgFlagNoResponse     Message = "flag_no_response"
	MsgFlagWaiting        Message = "flag_waiting"
	MsgFlagUncertain      Message = "flag_uncertain"
	MsgFlagAutomatic      Message = "flag_automatic"
	MsgFlagAdvised        Message = "flag_advised"
	MsgFlagMayday         Message = "flag_mayday"
	MsgFlagOverflow       Message = "flag_overflow"
	MsgFlagSIMS           Message = "flag_sims"
	MsgFlagPeer           Message = "flag_peer"
	MsgPeerPerson         Message = "peer_person"
	MsgPeerCall           Message = "peer_call"
	MsgFlagDevice         Message = "flag_device"
	MsgFlagBeacon         Message = "flag_beacon"
	MsgBeaconOK           Message = "beacon_ok"
	MsgBeaconSOS          Message = "beacon_sos"
	MsgBeaconHelp         Message = "beacon_help"
	MsgBeaconFall         Message = "beacon_fall"
	MsgReportLate         Message = "report_late"
	MsgFlagWalkIn         Message = "flag_walk_in"
	MsgOverflowCaller     Message = "overflow_caller"
	MsgOverflowCall       Message = "overflow_call"
	MsgDispatcher         Message = "dispatcher"
	MsgFlagSafe           Message = "flag_safe"
	MsgNoteWhere          Message = "note_where"
	MsgNoteCalledAgain    Message = "note_called_again"
	MsgNoteCalledFor      Message = "note_called_for"
	MsgNoteAdvice         Message = "note_advice"
	MsgNoteSeverity       Message = "note_severity"
	MsgNoteSuggested      Message = "note_suggested"
	MsgNoteAccepted       Message = "note_accepted"
	MsgPosition           Message = "position"
	MsgPositionUnknown    Message = "position_unknown"
	MsgPositionNear       Message = "position_near"
	MsgPositionTyped      Message = "position_typed"
	MsgPositionManual     Message = "position_manual"
	MsgUncertainty        Message = "uncertainty"
	MsgUncertaintyUnknown Message = "uncertainty_unknown"
	MsgAge                Message = "age"
	MsgAgeUnknown         Message = "age_unknown"
	MsgSeconds            Message = "seconds"
	MsgMinutes            Message = "minutes"
	MsgHours              Message = "hours"
	MsgDays               Message = "days"
)

const aboutIncident = "number kind caller node time"

// catalogue lists every message with the holes that it may use, besides "town".
var catalogue = map[Message]string{
	MsgMenu:               "options",
	MsgMenuDismissed:      "",
	MsgMenuSilence:        aboutIncident,
	MsgCallReceived:       aboutIncident,
	MsgCallWaiting:        aboutIncident,
	MsgCallAccepted:       aboutIncident + " responder",
	MsgCallEnroute:        aboutIncident + " responder",
	MsgCallOnscene:        aboutIncident + " responder",
	MsgCallTold:           aboutIncident + " responder words",
	MsgCallClosed:         aboutIncident + " responder",
	MsgSafeNoted:          aboutIncident,
	MsgSafeNothing:        "",
	MsgAskWhere:           aboutIncident,
	MsgTriageNoted:        aboutIncident,
	MsgTriageFooter:       "",
	MsgTriageTimeout:      aboutIncident,
	MsgHowToGetHelp:       "",
	MsgChatReply:          "words",
	MsgCommandReply:       "words",
	MsgCommandFailed:      "",
	MsgPluginText:         "name words",
	MsgAnnouncement:       "words",
	MsgAlert:              "kind duration flags words name place",
	MsgAlertUntil:         "time",
	MsgAlertEvacuate:      "",
	MsgAlertShelter:       "",
	MsgAlertCancelled:     "kind",
	MsgTestPage:           "duration",
	MsgTestAccepted:       "duration",
	MsgTestNone:           "",
	MsgWhichReal:          "list",
	MsgExerciseMark:       "",
	MsgExerciseFooter:     "",
	MsgDrillStarted:       "duration words",
	MsgDrillEnded:         "",
	MsgDrillFull:          "",
	MsgDrillNone:          "",
	MsgRollCall:           "words",
	MsgRollSafe:           "",
	MsgRollUnclear:        "",
	MsgRollHelp:           "words",
	MsgUnreadable:         "",
	MsgPong:               "",
	MsgStatus:             "queue nodes responders incidents triage restricted",
	MsgLockedOut:          "duration",
	MsgCallBlocked:        "duration",
	MsgCallTurnedAway:     "",
	MsgAccessRestored:     "",
	MsgPage:               aboutIncident + " flags position words",
	MsgDigest:             "count list",
	MsgDigestEntry:        aboutIncident + " flags position words",
	MsgUpdate:             aboutIncident + " notes",
	MsgCancelled:          aboutIncident + " words",
	MsgTimeout:            aboutIncident + " duration",
	MsgClosedMany:         "count list responder words",
	MsgClosed:             aboutIncident + " responder words",
	MsgCloseUnseen:        aboutIncident,
	MsgConfirmAck:         aboutIncident + " position",
	MsgConfirmEnroute:     aboutIncident,
	MsgConfirmOnscene:     aboutIncident,
	MsgTellDelivered:      aboutIncident,
	MsgTellUnconfirmed:    aboutIncident,
	MsgTellUsage:          "",
	MsgList:               "list",
	MsgListWaiting:        aboutIncident + " duration",
	MsgListAccepted:       aboutIncident + " responder",
	MsgListClosed:         aboutIncident,
	MsgListMore:           "count",
	MsgListEmpty:          "",
	MsgWhich:              "list",
	MsgNoSuchCall:         "number",
	MsgOnDuty:             "duration",
	MsgOffDuty:            "duration",
	MsgResponderHelp:      "",
	MsgRestricted:         aboutIncident + " responder duration",
	MsgRestrictedList:     "list",
	MsgRestrictedEntry:    "number caller duration",
	MsgRestrictedEmpty:    "",
	MsgRestrictedBadPick:  "",
	MsgLifted:             "caller",
	MsgFlagNoResponse:     "",
	MsgFlagWaiting:        "duration",
	MsgFlagUncertain:      "",
	MsgFlagAutomatic:      "",
	MsgFlagAdvised:        "",
	MsgFlagMayday:         "",
	MsgFlagOverflow:       "",
	MsgFlagSIMS:           "",
	MsgFlagPeer:           "",
	MsgPeerPerson:         "name place",
	MsgPeerCall:           "number place",
	MsgFlagDevice:         "",
	MsgFlagBeacon:         "",
	MsgBeaconOK:           aboutIncident,
	MsgBeaconSOS:          "",
	MsgBeaconHelp:         "",
	MsgBeaconFall:         "",
	MsgReportLate:         "duration words",
	MsgFlagWalkIn:         "",
	MsgOverflowCaller:     "",
	MsgOverflowCall:       "caller words position",
	MsgDispatcher:         "name",
	MsgFlagSafe:           "",
	MsgNoteWhere:          "",
	MsgNoteCalledAgain:    "",
	MsgNoteCalledFor:      "kind",
	MsgNoteAdvice:         "notes",
	MsgNoteSeverity:       "count",
	MsgNoteSuggested:      "kind",
	MsgNoteAccepted:       "responder",
	MsgPosition:           "coordinates uncertainty age source place",
	MsgPositionUnknown:    "",
	MsgPositionNear:       "place distance",
	MsgPositionTyped:      "",
	MsgPositionManual:     "",
	MsgUncertainty:        "distance",
	MsgUncertaintyUnknown: "",
	MsgAge:                "duration",
	MsgAgeUnknown:         "",
	MsgSeconds:            "count",
	MsgMinutes:            "count",
	MsgHours:              "count",
	MsgDays:               "count",
}
