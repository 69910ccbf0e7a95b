# The public terms of a week: who takes part, what they must meet for, and when.
# Nobody's calendar is here. Each party brings its own to `accord join`.
kind: meetings
title: Launch week
timezone: Europe/Berlin
window: {from: 2027-03-15, to: 2027-03-19}
hours: "09:00-17:30"
people: [design, finance, product]
meetings:
  kickoff: {duration: 1h, attendees: [design, finance, product]}
  design review: {duration: 2h, attendees: [design, product], after: kickoff}
  budget: {duration: 1h, attendees: [finance, product], after: kickoff}
