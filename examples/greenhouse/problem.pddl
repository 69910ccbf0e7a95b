; Ivy has the seeds and Rowan the hose. A bed that is wet can no longer be sown.
(define (problem spring)
  (:domain greenhouse)
  (:objects ivy rowan - gardener north middle south - bed)
  (:init
    (beside north middle) (beside middle south)
    (has-seeds ivy) (tends ivy north) (tends ivy south)
    (has-hose rowan) (tends rowan middle))
  (:goal (exists (?a ?b - bed) (and (not (= ?a ?b)) (sprouting ?a) (sprouting ?b))))
  (:goal :agent ?g - gardener :condition (off-duty ?g)))
