; Gardeners sow and water beds. Each keeps its tools, duties and whereabouts to itself.
(define (domain greenhouse)
  (:requirements :adl :multi-agent :unfactored-privacy)
  (:types gardener bed)
  (:predicates
    (beside ?a ?b - bed)
    (sown ?b - bed)
    (wet ?b - bed)
    (sprouting ?b - bed)
    (:private ?g - gardener
      (kneels ?g - gardener ?b - bed)
      (tends ?g - gardener ?b - bed)
      (has-seeds ?g - gardener)
      (has-hose ?g - gardener)
      (off-duty ?g - gardener)))

  (:action walk
    :agent ?g - gardener
    :parameters (?to - bed)
    :precondition (and (tends ?g ?to) (not (off-duty ?g)))
    :effect (and (forall (?b - bed) (not (kneels ?g ?b))) (kneels ?g ?to)))

  (:action sow
    :agent ?g - gardener
    :parameters (?b - bed)
    :precondition (and (kneels ?g ?b) (has-seeds ?g) (not (or (wet ?b) (off-duty ?g))))
    :effect (sown ?b))

  ; The hose also wets the beds on either side.
  (:action spray
    :agent ?g - gardener
    :parameters (?b - bed)
    :precondition (and (kneels ?g ?b) (has-hose ?g) (not (off-duty ?g)))
    :effect (forall (?c - bed)
      (when (or (= ?c ?b) (beside ?b ?c) (beside ?c ?b)) (wet ?c))))

  (:action uncover
    :agent ?g - gardener
    :parameters ()
    :precondition (and (not (off-duty ?g)) (exists (?b - bed) (kneels ?g ?b)))
    :effect (forall (?b - bed) (when (and (tends ?g ?b) (sown ?b) (wet ?b)) (sprouting ?b))))

  (:action clock-off
    :agent ?g - gardener
    :parameters ()
    :precondition (forall (?b - bed) (imply (tends ?g ?b) (wet ?b)))
    :effect (off-duty ?g)))
