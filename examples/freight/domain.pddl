; Vans carry crates between towns. A bay can be reached only while those before it are empty.
(define (domain freight)
  (:requirements :adl)
  (:types van crate - thing
          bay town)
  (:predicates (at ?x - thing ?t - town) (lane ?t ?u - town)
               (holds ?c - crate ?v - van ?b - bay) (empty ?b - bay ?v - van) (before ?o ?b - bay)
               (signed-for ?c - crate ?t - town))

  (:action stow
    :parameters (?v - van ?c - crate ?b - bay ?t - town)
    :precondition (and (at ?v ?t) (at ?c ?t) (empty ?b ?v)
                       (forall (?o - bay) (imply (before ?o ?b) (empty ?o ?v))))
    :effect (and (not (at ?c ?t)) (not (empty ?b ?v)) (holds ?c ?v ?b)))

  (:action drop
    :parameters (?v - van ?c - crate ?b - bay ?t - town)
    :precondition (and (at ?v ?t) (holds ?c ?v ?b)
                       (forall (?o - bay) (imply (before ?o ?b) (empty ?o ?v))))
    :effect (and (not (holds ?c ?v ?b)) (at ?c ?t) (empty ?b ?v)))

  (:action go
    :parameters (?v - van ?t ?u - town)
    :precondition (and (at ?v ?t) (lane ?t ?u))
    :effect (and (not (at ?v ?t)) (at ?v ?u)))

  (:action sign
    :parameters (?c - crate ?t - town)
    :precondition (at ?c ?t)
    :effect (and (not (at ?c ?t)) (signed-for ?c ?t))))
